//! Finds how much memory new processes can take, in a container too.

use std::fs;
use std::path::Path;
use std::process::Command;

/// Returns the bytes that the machine and every control group around this process have left.
/// `root` is the folder that holds `proc` and `sys`.
pub fn available(root: &Path) -> Option<u64> {
    let Ok(machine) = fs::read_to_string(root.join("proc/meminfo")) else {
        return on_macos();
    };
    let mut limits = Vec::from_iter(number_after(&machine, "MemAvailable:").map(|kib| kib << 10));
    let groups = fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    for line in groups.lines() {
        let fields: Vec<&str> = line.splitn(3, ':').collect();
        let [_, controllers, group] = fields[..] else { continue };
        // A line of cgroup v2 names no controller. The kernel can reclaim the page cache, so only
        // anonymous memory counts as used.
        let (mount, limit_file, in_use) = if controllers.is_empty() {
            ("sys/fs/cgroup", "memory.max", "anon")
        } else if controllers.split(',').any(|name| name == "memory") {
            ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss")
        } else {
            continue;
        };
        // The limits of all enclosing groups apply. In a container, the process's group may be mounted
        // as the root, so that the longer paths do not exist.
        for path in Path::new(group.trim_start_matches('/')).ancestors() {
            let folder = root.join(mount).join(path);
            let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap_or_default();
            if let Ok(limit) = read(limit_file).trim().parse::<u64>() {
                let used = number_after(&read("memory.stat"), in_use).unwrap_or(0);
                limits.push(limit.saturating_sub(used));
            }
        }
    }
    limits.into_iter().min()
}

fn number_after(text: &str, key: &str) -> Option<u64> {
    let line = text.lines().find(|line| line.split_whitespace().next() == Some(key))?;
    line.split_whitespace().nth(1)?.parse().ok()
}

/// macOS compresses memory and has no figure for what is left, so a quarter stays for other programs.
fn on_macos() -> Option<u64> {
    let output = Command::new("/usr/sbin/sysctl").args(["-n", "hw.memsize"]).output().ok()?;
    let installed: u64 = String::from_utf8(output.stdout).ok()?.trim().parse().ok()?;
    Some(installed / 4 * 3)
}
