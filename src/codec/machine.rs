//! Names the kind of machine that a job runs on, so that a report compares only like times.

use std::process::Command;
use std::sync::OnceLock;

/// Returns the CPU's model, the kernels' level and the build of sklt, if the system names the CPU.
pub fn kind() -> Option<&'static str> {
    static KIND: OnceLock<Option<String>> = OnceLock::new();
    let find = || {
        let (cpu, level) = (cpu()?, sklt_transform::Level::active().ok()?.name());
        // The version stays the same through many builds, whose speeds differ.
        let bytes = super::child::own_program().ok()?.metadata().ok()?.len();
        Some(format!("{cpu}, {level} kernels, a build of {bytes} bytes"))
    };
    KIND.get_or_init(find).as_deref()
}

fn cpu() -> Option<String> {
    let Ok(text) = std::fs::read_to_string("/proc/cpuinfo") else {
        let output =
            Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"]).output().ok()?;
        return Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
            .filter(|name| !name.is_empty());
    };
    // A virtual machine may give several generations one name, so the numbers count too.
    const KEYS: [&str; 5] = ["cpu family", "model", "model name", "CPU implementer", "CPU part"];
    let first = text
        .lines()
        .take_while(|line| !line.trim().is_empty())
        .filter_map(|line| line.split_once(':'));
    let values = Vec::from_iter(
        first.filter(|(key, _)| KEYS.contains(&key.trim())).map(|(_, value)| value.trim()),
    );
    (!values.is_empty()).then(|| values.join(" / "))
}
