//! The types of one body, and their unification.
//!
//! Types may be cyclic, since `T: Add<T>` is. Whatever follows a type into its
//! parts therefore counts its depth.

use super::values::Origin;
use crate::resolve::Definition;
use std::collections::VecDeque;
use std::rc::Rc;

/// How many pairs of parts one unification looks at.
const MOST_PAIRS: usize = 64;

/// An index into a [`Table`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Ty(u32);

#[derive(Clone)]
pub(super) enum Shape<'a> {
    /// Not known yet.
    Open,
    /// A type of std or of the new crates that holds nothing old.
    Plain,
    Never,
    /// A struct, an enum, or the fields of one variant.
    Named(Definition, Rc<[Ty]>),
    Tuple(Rc<[Ty]>),
    /// The parameters, then the result.
    Function(Rc<[Ty]>),
    /// A type that is known only by its traits. It may have others.
    Bounded(Rc<Bounds<'a>>),
}

#[derive(Clone, Default)]
pub(super) struct Bounds<'a> {
    /// Each with its arguments. Supertraits are among them.
    pub(super) traits: Vec<(Definition, Rc<[Ty]>)>,
    pub(super) bindings: Vec<(&'a str, Ty)>,
}

impl Bounds<'_> {
    pub(super) fn has(&self, wanted: Definition) -> bool {
        self.traits.iter().any(|it| it.0 == wanted)
    }

    pub(super) fn binding(&self, name: &str) -> Option<Ty> {
        self.bindings.iter().find(|it| it.0 == name).map(|it| it.1)
    }
}

pub(super) struct Node<'a> {
    /// Itself, unless it has been unified with another.
    same_as: Ty,
    pub(super) shape: Shape<'a>,
    /// The goals that wait for its shape.
    pub(super) waiting: Vec<usize>,
    /// Set for the result of an old function or adapter.
    pub(super) origin: Option<Origin>,
    /// Several values have this type, so what is known of one says nothing of another.
    pub(super) is_shared: bool,
}

#[derive(Default)]
pub(super) struct Table<'a> {
    nodes: Vec<Node<'a>>,
    /// The goals whose subject has become known.
    pub(super) woken: VecDeque<usize>,
}

impl<'a> Table<'a> {
    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.woken.clear();
    }

    pub(super) fn add(&mut self, shape: Shape<'a>) -> Ty {
        let same_as = Ty(self.nodes.len() as u32);
        self.nodes.push(Node {
            same_as,
            shape,
            waiting: Vec::new(),
            origin: None,
            is_shared: false,
        });
        same_as
    }

    pub(super) fn open(&mut self) -> Ty {
        self.add(Shape::Open)
    }

    /// The one type that stands for all that have been unified with `ty`.
    pub(super) fn root(&mut self, mut ty: Ty) -> Ty {
        loop {
            let parent = self.nodes[ty.0 as usize].same_as;
            if parent == ty {
                return ty;
            }
            self.nodes[ty.0 as usize].same_as = self.nodes[parent.0 as usize].same_as;
            ty = parent;
        }
    }

    pub(super) fn node(&mut self, ty: Ty) -> &mut Node<'a> {
        let root = self.root(ty);
        &mut self.nodes[root.0 as usize]
    }

    pub(super) fn shape(&mut self, ty: Ty) -> Shape<'a> {
        self.node(ty).shape.clone()
    }

    pub(super) fn is_open(&mut self, ty: Ty) -> bool {
        matches!(self.node(ty).shape, Shape::Open)
    }

    /// Says what an open type is.
    pub(super) fn settle(&mut self, ty: Ty, shape: Shape<'a>) {
        let known = self.add(shape);
        self.unify(ty, known);
    }

    fn link(&mut self, open: Ty, to: Ty) {
        let node = &mut self.nodes[open.0 as usize];
        let (mut waiting, is_shared) = (std::mem::take(&mut node.waiting), node.is_shared);
        node.same_as = to;
        let node = &mut self.nodes[to.0 as usize];
        node.is_shared |= is_shared;
        if !matches!(node.shape, Shape::Open) {
            return self.woken.extend(waiting);
        } else if waiting.len() > node.waiting.len() {
            std::mem::swap(&mut waiting, &mut node.waiting);
        }
        node.waiting.extend(waiting);
    }

    /// Fills in what is open in either type from the other.
    pub(super) fn unify(&mut self, a: Ty, b: Ty) {
        self.unify_within(a, b, &mut { MOST_PAIRS });
    }

    fn unify_within(&mut self, a: Ty, b: Ty, pairs: &mut usize) {
        let (a, b) = (self.root(a), self.root(b));
        if a == b || *pairs == 0 {
            return;
        }
        *pairs -= 1;
        let mut all = |table: &mut Self, these: &[Ty], those: &[Ty]| {
            these
                .iter()
                .zip(those)
                .take(*pairs)
                .for_each(|(a, b)| table.unify_within(*a, *b, pairs));
        };
        match (self.shape(a), self.shape(b)) {
            (Shape::Open, _) => self.link(a, b),
            (_, Shape::Open) => self.link(b, a),
            (Shape::Named(this, these), Shape::Named(that, those)) if this == that => {
                all(self, &these, &those)
            }
            (Shape::Tuple(these), Shape::Tuple(those))
            | (Shape::Function(these), Shape::Function(those))
                if these.len() == those.len() =>
            {
                all(self, &these, &those)
            }
            (Shape::Bounded(these), Shape::Bounded(those)) => {
                self.node(a).is_shared = true;
                self.node(b).is_shared = true;
                for (name, this) in &these.bindings {
                    all(self, &[*this], those.binding(name).as_slice());
                }
            }
            _ => {}
        }
    }
}
