/// Up to this length a copy is cheaper than sharing the old allocation.
const COPY_UP_TO: usize = 64;

/// Adds `into_modern` to the `Bytes` of bytes 0.4.
pub trait IntoModernBytes {
    /// Converts to bytes 1. Anything longer than 64 bytes is shared, not copied.
    ///
    /// ```
    /// use futures_migrate_compat::prelude::*;
    ///
    /// let old = bytes04::Bytes::from(vec![7; 100]);
    /// let new: bytes::Bytes = old.clone().into_modern();
    /// assert_eq!(new.as_ptr(), old.as_ptr());
    /// ```
    fn into_modern(self) -> bytes::Bytes;
}

impl IntoModernBytes for bytes04::Bytes {
    fn into_modern(self) -> bytes::Bytes {
        share(self)
    }
}

pub(crate) fn share(owner: impl AsRef<[u8]> + Send + 'static) -> bytes::Bytes {
    if owner.as_ref().len() <= COPY_UP_TO {
        bytes::Bytes::copy_from_slice(owner.as_ref())
    } else {
        bytes::Bytes::from_owner(owner)
    }
}

/// Adds `into_legacy` to the `Bytes` of bytes 1.
pub trait IntoLegacyBytes {
    /// Converts to bytes 0.4, which cannot share memory with another crate:
    /// the allocation is taken over if this is its only handle, else copied.
    ///
    /// ```
    /// use futures_migrate_compat::prelude::*;
    ///
    /// let new = bytes::Bytes::from(vec![7; 100]);
    /// let memory = new.as_ptr();
    /// assert_ne!(new.clone().into_legacy().as_ptr(), memory); // copied, since `new` has it too
    /// assert_eq!(new.into_legacy().as_ptr(), memory); // taken over
    /// ```
    fn into_legacy(self) -> bytes04::Bytes;
}

impl IntoLegacyBytes for bytes::Bytes {
    fn into_legacy(self) -> bytes04::Bytes {
        if self.len() <= COPY_UP_TO { self[..].into() } else { Vec::from(self).into() }
    }
}
