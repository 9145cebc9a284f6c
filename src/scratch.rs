//! Temporary folders that go when the process ends, or with the next command if it was killed.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use tempfile::TempDir;

const PREFIX: &str = ".sklt-";
/// The file in a [`Scratch`] that its process keeps locked. It holds the name of the machine.
const OWNER: &str = "owner";

/// A temporary folder that [`remove_abandoned`] can tell from one that is still in use.
pub struct Scratch {
    /// This comes first and so is closed first, since NFS cannot remove a folder with an open file.
    _lock: Option<File>,
    folder: TempDir,
}

impl Scratch {
    pub fn new(parent: &Path) -> io::Result<Self> {
        let folder = folder_in(parent)?;
        // The name is written after the lock is taken, so that a new folder never looks abandoned.
        // Where the file system has no locks, the file stays empty and no other process removes the folder.
        let lock = File::create(folder.path().join(OWNER)).ok().and_then(|mut owner| {
            owner.try_lock().ok()?;
            let _ = owner.write_all(&machine());
            Some(owner)
        });
        Ok(Self { _lock: lock, folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

/// An empty temporary folder with the usual permissions, so that it can be renamed into place.
pub fn folder_in(parent: &Path) -> io::Result<TempDir> {
    tempfile::Builder::new()
        .prefix(PREFIX)
        .permissions(Permissions::from_mode(0o777))
        .tempdir_in(parent)
}

/// Some cluster file systems keep each machine's locks apart, so a lock proves nothing to another machine.
fn machine() -> Vec<u8> {
    fs::read("/proc/sys/kernel/hostname").unwrap_or_else(|_| b"this machine".to_vec())
}

/// Removes each [`Scratch`] in `parent` that a killed process of this machine left.
pub fn remove_abandoned(parent: &Path) {
    let is_abandoned = |folder: &Path| {
        let path = folder.join(OWNER);
        path.is_file()
            && fs::read(&path).is_ok_and(|name| name == machine())
            && File::options().write(true).open(&path).is_ok_and(|owner| owner.try_lock().is_ok())
    };
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(PREFIX) && is_abandoned(&entry.path()) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

/// If `path` lies in a temporary folder, this is the user's folder around it.
pub fn folder_around(path: &Path) -> Option<&Path> {
    let is_temporary = |folder: &&Path| {
        folder.file_name().is_some_and(|name| name.to_string_lossy().starts_with(PREFIX))
    };
    path.ancestors().filter(is_temporary).last()?.parent()
}
