//! Installing system packages.

use std::io::IsTerminal;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail};

use crate::shell::{Run, command, find};

/// Makes sure that these Debian packages are installed.
///
/// Without the right to install, the error gives the command to run. Other systems name their
/// packages differently, so there the needs are listed and the work goes on: what is really
/// missing then fails in its own words.
pub fn install(packages: &[&str]) -> Result<()> {
    if find("apt-get").is_none() || find("dpkg-query").is_none() {
        eprintln!("note: this needs your system's equivalent of Debian's {}", packages.join(" "));
        return Ok(());
    }
    let missing: Vec<&str> = packages.iter().copied().filter(|name| !is_installed(name)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    if !is_root() && !can_sudo() {
        bail!(
            "packages are missing; run this, then try again:\n\n    \
             sudo apt-get update && sudo apt-get install --no-install-recommends {}\n",
            missing.join(" ")
        );
    }
    static UPDATED: AtomicBool = AtomicBool::new(false);
    // One unreachable source fails the update, though the others may hold all that is needed.
    if !UPDATED.swap(true, Ordering::Relaxed)
        && let Err(error) = apt_get().arg("update").run()
    {
        eprintln!("warning: {error:#}");
    }
    apt_get()
        .args(["install", "--yes", "--no-remove", "--no-install-recommends"])
        .args(missing)
        .run()
}

fn is_installed(package: &str) -> bool {
    command("dpkg-query")
        .args(["--show", "--showformat=${db:Status-Status}\n", package])
        .output()
        .is_ok_and(|out| String::from_utf8_lossy(&out.stdout).lines().any(|s| s == "installed"))
}

fn is_root() -> bool {
    command("id").arg("-u").read().is_ok_and(|id| id == "0")
}

fn can_sudo() -> bool {
    let can_ask_for_password = std::io::stdin().is_terminal() && find("sudo").is_some();
    can_ask_for_password || command("sudo").args(["--non-interactive", "true"]).succeeds()
}

fn apt_get() -> Command {
    let mut apt = if is_root() { command("env") } else { command("sudo") };
    apt.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
    apt.args(["-o", "DPkg::Lock::Timeout=600"]);
    apt
}
