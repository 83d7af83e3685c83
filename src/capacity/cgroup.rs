//! The memory limit of the process's control group on Linux, in either version.

use std::fs::read_to_string;
use std::path::Path;

/// The least limit of the process's own group and of those above it. `root` is that of the file system.
///
/// A container may be told its group's full path and yet see that group at the top. Then the path leads nowhere,
/// and the top has the limit.
pub fn memory_limit(root: &Path) -> Option<u64> {
    let memberships = read_to_string(root.join("proc/self/cgroup")).ok()?;
    memberships.lines().filter_map(|membership| limit_of(membership, root)).min()
}

/// A membership reads `number:controllers:path`. Version 2 names no controllers.
fn limit_of(membership: &str, root: &Path) -> Option<u64> {
    let (controllers, group) = membership.split_once(':')?.1.split_once(':')?;
    let (mount, files): (_, &[_]) = match controllers {
        // Above `memory.high` a process lives on, but is throttled.
        "" => ("", &["memory.max", "memory.high"]),
        _ if controllers.split(',').any(|name| name == "memory") => (controllers, &["memory.limit_in_bytes"]),
        _ => return None,
    };
    let top = root.join("sys/fs/cgroup").join(mount);
    let groups = Path::new(group.trim_start_matches('/')).ancestors().map(|group| top.join(group));
    let paths = groups.flat_map(|group| files.iter().map(move |file| group.join(file)));
    // No limit reads `max`, or is a huge number.
    paths.filter_map(|path| read_to_string(path).ok()?.trim().parse().ok()).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(memberships: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let files = files.iter().map(|(path, text)| (format!("sys/fs/cgroup/{path}"), *text));
        for (path, text) in files.chain([("proc/self/cgroup".into(), memberships)]) {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        memory_limit(root.path())
    }

    #[test]
    fn the_least_limit_on_the_way_up_counts() {
        let files = [
            ("a/memory.max", "700"),
            ("a/b:1/memory.max", "max"),
            ("a/b:1/c/memory.max", "900"),
            ("a/d/memory.max", "600"),
            ("a/d/memory.high", "500"),
            ("e/memory.max", "max"),
        ];
        let limits = ["0::/a/b:1/c", "0::/a/d", "0::/e", "0::/"].map(|own| limit(own, &files));
        assert_eq!(limits, [Some(700), Some(500), None, None]);
    }

    #[test]
    fn version_1_has_a_tree_for_memory() {
        let files = [
            ("memory/memory.limit_in_bytes", "9223372036854771712"),
            ("memory/a/memory.limit_in_bytes", "300"),
            ("memory/other/memory.limit_in_bytes", "100"),
        ];
        assert_eq!(limit("5:cpu,cpuacct:/other\n4:memory:/a/b\n0::/other", &files), Some(300));
    }

    #[test]
    fn a_container_may_see_its_own_group_at_the_top() {
        assert_eq!(limit("4:memory:/docker/f00d", &[("memory/memory.limit_in_bytes", "300")]), Some(300));
        assert_eq!(limit("0::/", &[("memory.max", "200")]), Some(200));
        assert_eq!(limit("nonsense", &[("memory.max", "200")]), None);
    }
}
