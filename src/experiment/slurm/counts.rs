//! The files through which running tasks tell the command how many pictures they have coded.
//! They only move the progress bar, so their errors do not matter.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const FOLDER: &str = "pictures";
/// A shared file system should not get a write for each small picture.
const INTERVAL: Duration = Duration::from_secs(5);

/// One task's count. Its file is removed when the task ends.
pub struct Count {
    file: PathBuf,
    pictures_and_last_write: Mutex<(u64, Instant)>,
}

impl Count {
    pub fn new(batch: &Path, job_id: &str) -> Self {
        let _ = fs::create_dir(batch.join(FOLDER));
        let file = batch.join(FOLDER).join(job_id);
        Self { file, pictures_and_last_write: Mutex::new((0, Instant::now())) }
    }

    pub fn add_picture(&self) {
        let mut state = self.pictures_and_last_write.lock().unwrap_or_else(PoisonError::into_inner);
        let (pictures, last_write) = &mut *state;
        *pictures += 1;
        if last_write.elapsed() >= INTERVAL {
            let _ = fs::write(&self.file, pictures.to_string());
            *last_write = Instant::now();
        }
    }
}

impl Drop for Count {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.file);
    }
}

/// Returns the pictures of a batch's running tasks, by their jobs' ids.
pub fn read(batch: &Path) -> HashMap<String, u64> {
    let count = |entry: fs::DirEntry| {
        let pictures = fs::read_to_string(entry.path()).ok()?.parse::<u64>().ok()?;
        Some((entry.file_name().into_string().ok()?, pictures))
    };
    fs::read_dir(batch.join(FOLDER)).into_iter().flatten().flatten().filter_map(count).collect()
}
