//! The scan under the limits that shared machines set.

use crate::finish;
use std::process::{Command, Stdio};

#[test]
fn many_cores_and_little_address_space_suffice_for_the_deepest_files() {
    let root = tempfile::tempdir().unwrap();
    let manifest = "[package]\nname = 'deep'\n[dependencies]\nfutures = '0.1'";
    std::fs::write(root.path().join("Cargo.toml"), manifest).unwrap();
    for index in 0..4 {
        let source = format!(
            "use futures::Future; fn f() {{ {}x{} }}",
            "if ".repeat(4900),
            " {}".repeat(4900)
        );
        std::fs::write(root.path().join(format!("deep{index}.rs")), source).unwrap();
    }
    for kibibytes in [2 << 20, 512 << 10] {
        let script = format!("ulimit -v {kibibytes} && exec \"$0\" scan");
        let run = finish(
            Command::new("sh")
                .args(["-c", &script, env!("CARGO_BIN_EXE_futures-migrate")])
                .env("RAYON_NUM_THREADS", "128")
                .current_dir(&root)
                .stdout(Stdio::piped())
                .stderr(Stdio::piped()),
        );
        assert_eq!((run.status, &*run.err), (Some(1), ""), "under {kibibytes} KiB");
    }
}
