//! Compiles the C example against each library, and runs it.

use std::process::Command;

#[test]
fn the_example_runs_with_the_static_and_with_the_shared_library() {
    let libraries = std::env::current_exe().unwrap().with_file_name("");
    let folder = tempfile::tempdir().unwrap();
    let (program, set) = (folder.path().join("round_trip"), folder.path().join("my set.toml"));
    std::fs::write(&set, "size4 = 'dct'\nsize8.file = 'm.csv'\nsize16 = 'dct'\nsize32 = 'dct'")
        .unwrap();
    let rows = [
        "++++++++", "++++----", "++----++", "++--++--", "+--++--+", "+--+-++-", "+-+--+-+",
        "+-+-+-+-",
    ];
    std::fs::write(folder.path().join("m.csv"), rows.join("\r\n")).unwrap();
    for library in ["libsklt.a".to_owned(), format!("libsklt{}", std::env::consts::DLL_SUFFIX)] {
        let mut compiler = Command::new(std::env::var("CC").unwrap_or("cc".into()));
        compiler.args([
            "-std=c99",
            "-Wall",
            "-Wextra",
            "-Werror",
            "-Iinclude",
            "examples/round_trip.c",
        ]);
        assert!(
            compiler
                .arg(libraries.join(library))
                .args(["-lm", "-lpthread", "-ldl", "-o"])
                .arg(&program)
                .status()
                .unwrap()
                .success()
        );
        // The block's mean is 14, and HM's scale is 128 times the mean at 8 bits.
        let expected = format!("sklt {}: DC 1792, largest error 0\n", env!("CARGO_PKG_VERSION"));
        for name in ["IV".as_ref(), "lean".as_ref(), "slim+std".as_ref(), set.as_os_str()] {
            assert_eq!(
                String::from_utf8(Command::new(&program).arg(name).output().unwrap().stdout)
                    .unwrap(),
                expected
            );
        }
        let unknown = Command::new(&program).arg("V").output().unwrap();
        assert!(
            unknown.status.code() == Some(1)
                && String::from_utf8_lossy(&unknown.stderr).contains("no transform set \"V\"")
        );
    }
}

#[test]
fn the_pkg_config_file_has_the_crates_version() {
    let line = concat!("\nVersion: ", env!("CARGO_PKG_VERSION"), "\n");
    assert!(include_str!("../../sklt.pc").contains(line));
}
