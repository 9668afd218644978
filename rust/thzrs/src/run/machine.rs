//! The cores and the memory that this process may use.
//!
//! On Linux a scheduler or a container limits them through a control group, and any of that
//! group's ancestors may have the tightest limit. Several ranks of a job may share all of it.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Where launchers say how many ranks they put on this machine: Open MPI, MPICH and its kin,
/// MVAPICH, and `srun`.
const LOCAL_RANKS: [&str; 4] = [
    "OMPI_COMM_WORLD_LOCAL_SIZE",
    "MPI_LOCALNRANKS",
    "MV2_COMM_WORLD_LOCAL_SIZE",
    "SLURM_STEP_TASKS_PER_NODE",
];
/// No machine has a petabyte.
const MOST_BYTES: f64 = 1e15;

/// One process's share of a machine.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Machine {
    /// The cores that it can keep busy.
    pub cores: usize,
    /// The bytes that it can still take.
    pub memory: f64,
}

impl Machine {
    /// `ranks` is how many processes here are about to take a share at once. Without it, the
    /// launcher's count is used. `THZRS_CORES` and `THZRS_MEMORY` overrule what is found.
    pub fn probe(ranks: Option<usize>) -> Result<Self> {
        let mut system = sysinfo::System::new();
        system.refresh_memory();
        // A system that does not tell reports 0.
        let known = |bytes: u64| if bytes == 0 { MOST_BYTES } else { bytes as f64 };
        Host {
            root: Path::new("/"),
            variable: &|name| std::env::var(name).ok(),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            memory: [system.total_memory(), system.available_memory()].map(known),
        }
        .share(ranks)
    }
}

struct Host<'a> {
    /// The folder that holds `proc` and `sys`.
    root: &'a Path,
    variable: &'a dyn Fn(&str) -> Option<String>,
    /// Those that the process is bound to.
    cores: usize,
    /// The bytes that are installed, and those that are free.
    memory: [f64; 2],
}

fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap_or_default()
}

/// The number that follows `key` at the start of a line. "max", "unlimited" and −1 are none.
fn number(text: &str, key: &str) -> Option<f64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next()?.parse().ok().filter(|value| *value >= 0.0)
}

/// How many cores a list such as `0-3,8` names.
fn listed_cores(text: &str) -> Option<usize> {
    let count = |part: &str| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        Some(last.parse::<usize>().ok()?.checked_sub(first.parse().ok()?)? + 1)
    };
    text.trim().split(',').map(count).sum()
}

/// Bytes, from a text such as `8GB`, `512 MiB` or `2e9`.
fn size(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_uppercase();
    let text = text.strip_suffix('B').unwrap_or(&text);
    let (text, base) = text.strip_suffix('I').map_or((text, 1e3), |text| (text, 1024f64));
    let mut units = "KMGT".chars().zip(1..);
    let prefixed = units.find_map(|(unit, power)| Some((text.strip_suffix(unit)?, power)));
    let (digits, power) = prefixed.unwrap_or((text, 0));
    Some(digits.trim().parse::<f64>().ok()? * base.powi(power)).filter(|bytes| *bytes >= 1e6)
}

impl Host<'_> {
    fn share(&self, ranks: Option<usize>) -> Result<Machine> {
        let sharing = ranks.unwrap_or_else(|| self.launched_ranks()).max(1) as f64;
        let cores = self.given("THZRS_CORES", "a whole number from 1 to 1024", |text| {
            text.trim().parse().ok().filter(|cores| (1..=1024).contains(cores))
        })?;
        let memory = self.given("THZRS_MEMORY", "a size of 1 MB or more, such as 8GB", size)?;
        let memory = memory.unwrap_or_else(|| {
            let [limit, free] = self.limit_and_free();
            // Ranks that work apart have already taken their own shares out of what is free.
            let share = if ranks.is_some() { free / sharing } else { free.min(limit / sharing) };
            share.min(self.address_space())
        });
        Ok(Machine {
            cores: cores.unwrap_or_else(|| {
                self.cores.min((self.cores_of_job() / sharing) as usize).clamp(1, 1024)
            }),
            memory: memory.clamp(0.0, MOST_BYTES),
        })
    }

    fn given<T>(
        &self,
        name: &str,
        wanted: &str,
        parse: fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let Some(text) = (self.variable)(name).filter(|text| !text.is_empty()) else {
            return Ok(None);
        };
        let refusal = || format!("{name} is {text:?}. Set it to {wanted}, or unset it.");
        parse(&text).map(Some).ok_or_else(|| Error::Invalid(refusal()))
    }

    /// Of a list for each node, as SLURM's `4(x2),3`, the largest.
    fn launched_ranks(&self) -> usize {
        let text = LOCAL_RANKS.iter().find_map(|name| (self.variable)(name)).unwrap_or_default();
        text.split(',').filter_map(|node| node.split('(').next()?.parse().ok()).max().unwrap_or(1)
    }

    /// The folders of this process's control group and of its ancestors, in the hierarchy of
    /// version 2 and in those of version 1 that have the controller.
    fn groups(&self, controller: &str) -> Vec<PathBuf> {
        let [own, mounts] = ["proc/self/cgroup", "proc/self/mountinfo"].map(|f| read(self.root, f));
        let has = |list: &str| list.split(',').any(|name| name == controller);
        let of_mount = |line: &str| {
            let (places, system) = line.split_once(" - ")?;
            let unified = match system.split(' ').collect::<Vec<_>>()[..] {
                ["cgroup2", ..] => true,
                ["cgroup", _, options] if has(options) => false,
                _ => return None,
            };
            let path = own.lines().find_map(|line| {
                let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
                (if unified { controllers.is_empty() } else { has(controllers) }).then_some(path)
            })?;
            // A container has only a branch mounted, and may not be told where it hangs.
            let mut places = places.split(' ').skip(3).map(|place| place.replace("\\040", " "));
            let (branch, point) = (places.next()?, places.next()?);
            let inside = Path::new(path).strip_prefix(branch).unwrap_or(Path::new(""));
            let top = self.root.join(point.trim_start_matches('/'));
            Some(inside.ancestors().map(|group| top.join(group)).collect::<Vec<_>>())
        };
        mounts.lines().filter_map(of_mount).flatten().collect()
    }

    /// The cores that all of a job's ranks on this machine have between them.
    fn cores_of_job(&self) -> f64 {
        let quota = |group: &PathBuf| {
            let files = ["cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"];
            let text = files.map(|name| read(group, name)).join(" ");
            let mut times = text.split_whitespace().map(|word| number(word, ""));
            Some(times.next()?? / times.next()??)
        };
        let online = listed_cores(&read(self.root, "sys/devices/system/cpu/online"));
        let online = online.unwrap_or(self.cores);
        // A rank may have a set of its own within the job's, which is the widest but for the whole.
        let sets = self.groups("cpuset").into_iter().filter_map(|group| {
            let files = ["cpuset.cpus.effective", "cpuset.effective_cpus"];
            listed_cores(&files.map(|name| read(&group, name)).concat())
        });
        let job = sets.filter(|&cores| cores < online).max().unwrap_or(online);
        self.groups("cpu").iter().filter_map(quota).fold(job as f64, f64::min)
    }

    /// The tightest limit on memory, and the least that is free under any. Cached files count as
    /// free, since the kernel drops them before it kills.
    fn limit_and_free(&self) -> [f64; 2] {
        let of_group = |group: &PathBuf| {
            let least = |names: &[&str]| {
                names.iter().filter_map(|name| number(&read(group, name), "")).reduce(f64::min)
            };
            // Above `memory.high` a process is not killed, but all but stopped.
            let limit = least(&["memory.max", "memory.high", "memory.limit_in_bytes"])
                .filter(|&limit| limit < MOST_BYTES)?;
            let used = least(&["memory.current", "memory.usage_in_bytes"]).unwrap_or(0.0);
            let statistics = read(group, "memory.stat");
            let cached = ["active_file ", "inactive_file "].map(|key| {
                let with_children = number(&statistics, &format!("total_{key}"));
                with_children.or(number(&statistics, key)).unwrap_or(0.0)
            });
            Some([limit, limit - (used - cached[0] - cached[1]).max(0.0)])
        };
        let groups = self.groups("memory");
        groups
            .iter()
            .filter_map(of_group)
            .fold(self.memory, |a, b| [a[0].min(b[0]), a[1].min(b[1])])
    }

    /// The bytes left under the process's own cap, as `ulimit -v` sets it.
    fn address_space(&self) -> f64 {
        let cap = number(&read(self.root, "proc/self/limits"), "Max address space");
        let taken = || number(&read(self.root, "proc/self/status"), "VmSize:").unwrap_or(0.0);
        cap.map_or(f64::INFINITY, |cap| cap - 1024.0 * taken())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIFIED: (&str, &str) =
        ("proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n");

    /// On a machine of 64 cores and 100 GB, of which 80 GB are free.
    fn share(
        name: &str,
        files: &[(&str, &str)],
        variables: &[(&str, &str)],
        (bound, ranks): (usize, Option<usize>),
    ) -> Result<(usize, f64)> {
        let root = std::env::temp_dir().join(format!("thzrs-{name}-{}", std::process::id()));
        for (path, text) in [("sys/devices/system/cpu/online", "0-63\n")].iter().chain(files) {
            std::fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
            std::fs::write(root.join(path), text).unwrap();
        }
        let variable = |name: &str| variables.iter().find(|v| v.0 == name).map(|v| v.1.into());
        let host = Host { root: &root, variable: &variable, cores: bound, memory: [100e9, 80e9] };
        let found = host.share(ranks);
        std::fs::remove_dir_all(&root).unwrap();
        found.map(|machine| (machine.cores, machine.memory))
    }

    #[test]
    fn an_ancestor_of_version_2_limits_cores_and_memory() {
        let files = [
            UNIFIED,
            ("proc/self/cgroup", "0::/job/step/task\n"),
            ("sys/fs/cgroup/job/cpu.max", "650000 100000\n"),
            ("sys/fs/cgroup/job/memory.max", "8000000000\n"),
            ("sys/fs/cgroup/job/memory.current", "5000000000\n"),
            ("sys/fs/cgroup/job/memory.stat", "inactive_file 2000000000\nactive_file 1000000000\n"),
            ("sys/fs/cgroup/job/step/task/cpu.max", "max 100000\n"),
            ("sys/fs/cgroup/job/step/task/memory.max", "max\n"),
            ("sys/fs/cgroup/other/memory.max", "1000\n"),
        ];
        assert_eq!(share("v2", &files, &[], (64, None)), Ok((6, 6e9)));
        assert_eq!(share("v2", &files, &[], (64, Some(3))), Ok((2, 2e9)));
        let launched = [("OMPI_COMM_WORLD_LOCAL_SIZE", "2")];
        assert_eq!(share("v2", &files, &launched, (64, None)), Ok((3, 4e9)));
    }

    #[test]
    fn a_branch_of_version_1_that_a_container_mounts_is_followed() {
        let mounts = "33 32 0:30 /box /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n\
                      36 32 0:33 /box /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n";
        let files = [
            ("proc/self/mountinfo", mounts),
            ("proc/self/cgroup", "4:memory:/box/a/b\n1:cpu,cpuacct:/box/a\n0::/\n"),
            ("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "150000\n"),
            ("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "50000\n"),
            ("sys/fs/cgroup/cpu,cpuacct/a/cpu.cfs_quota_us", "-1\n"),
            ("sys/fs/cgroup/cpu,cpuacct/a/cpu.cfs_period_us", "100000\n"),
            ("sys/fs/cgroup/memory/a/b/memory.limit_in_bytes", "9223372036854771712\n"),
            ("sys/fs/cgroup/memory/a/memory.limit_in_bytes", "4000000000\n"),
            ("sys/fs/cgroup/memory/a/memory.usage_in_bytes", "3000000000\n"),
            ("sys/fs/cgroup/memory/a/memory.stat", "active_file 0\ntotal_active_file 500000000\n"),
        ];
        assert_eq!(share("v1", &files, &[], (64, None)), Ok((3, 1.5e9)));
    }

    #[test]
    fn ranks_divide_the_cores_of_their_job_and_keep_within_their_binding() {
        let files = [
            UNIFIED,
            ("proc/self/cgroup", "0::/job/task\n"),
            ("sys/fs/cgroup/cpuset.cpus.effective", "0-63\n"),
            ("sys/fs/cgroup/job/cpuset.cpus.effective", "0-7,32-39\n"),
            ("sys/fs/cgroup/job/task/cpuset.cpus.effective", "0-7\n"),
        ];
        let srun = [("SLURM_STEP_TASKS_PER_NODE", "4(x2),3")];
        assert_eq!(share("sets", &files, &srun, (8, None)), Ok((4, 25e9)));
        assert_eq!(share("sets", &files, &srun, (1, None)), Ok((1, 25e9)));
        assert_eq!(share("sets", &[], &[], (64, Some(100))), Ok((1, 0.8e9)));
    }

    #[test]
    fn the_user_overrules_every_limit() {
        let files = [
            ("proc/self/limits", "Max address space  2048000000  unlimited  bytes\n"),
            ("proc/self/status", "VmSize:\t 1000000 kB\n"),
        ];
        assert_eq!(share("user", &files, &[], (4, None)), Ok((4, 1.024e9)));
        for (text, bytes) in [("200GB", 200e9), ("512 MiB", 536_870_912.0), ("2e9", 2e9)] {
            let given = [("THZRS_CORES", "9"), ("THZRS_MEMORY", text)];
            assert_eq!(share("user", &files, &given, (4, Some(2))), Ok((9, bytes)));
        }
    }
}
