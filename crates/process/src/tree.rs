//! A child's descendants, as `/proc` shows them.

use std::collections::BTreeMap;
use std::fs;
use std::sync::LazyLock;

use crate::{group, janitor};

/// Follows the descendants of one group leader, even those that leave its group or lose their
/// parent.
#[derive(Debug)]
pub(crate) struct Tree {
    root: i32,
    /// Each member's start time, which tells it from a later process of the same number.
    members: BTreeMap<i32, u64>,
    /// Groups that members have founded.
    groups: Vec<i32>,
    pub(crate) peak_bytes: u64,
    pub(crate) cpu_seconds: f64,
}

struct Stat {
    parent: i32,
    group: i32,
    ticks: u64,
    started: u64,
    pages: u64,
}

impl Tree {
    pub(crate) fn new(root: i32) -> Self {
        Self { root, members: BTreeMap::new(), groups: Vec::new(), peak_bytes: 0, cpu_seconds: 0.0 }
    }

    /// Looks at every member, and brings the totals up to date.
    pub(crate) fn sample(&mut self) {
        let known = std::mem::take(&mut self.members);
        let mut pending: Vec<_> = known.into_iter().map(|(id, at)| (id, Some(at))).collect();
        pending.push((self.root, None));
        let (mut pages, mut ticks) = (0, 0);
        let mut groups = Vec::new();
        while let Some((id, started)) = pending.pop() {
            if self.members.contains_key(&id) {
                continue;
            }
            let Some(stat) = stat(id).filter(|stat| started.is_none_or(|at| at == stat.started))
            else {
                continue;
            };
            self.members.insert(id, stat.started);
            pages += stat.pages;
            ticks += stat.ticks;
            if stat.group != self.root && (stat.group == id || self.groups.contains(&stat.group)) {
                groups.push(stat.group);
            }
            pending.extend(children(id).into_iter().map(|child| (child, None)));
        }
        self.watch(groups);
        // SAFETY: `sysconf` touches no memory.
        let setting = |name| unsafe { libc::sysconf(name) }.max(1) as u64;
        self.peak_bytes = self.peak_bytes.max(pages * setting(libc::_SC_PAGESIZE));
        self.cpu_seconds = self.cpu_seconds.max(ticks as f64 / setting(libc::_SC_CLK_TCK) as f64);
    }

    fn watch(&mut self, mut groups: Vec<i32>) {
        groups.sort_unstable();
        groups.dedup();
        for &group in groups.iter().filter(|group| !self.groups.contains(group)) {
            if let Err(error) = janitor::watch_group(group) {
                tracing::warn!("cannot reach the clean-up process: {error}");
            }
        }
        for &group in self.groups.iter().filter(|group| !groups.contains(group)) {
            janitor::forget_group(group);
        }
        self.groups = groups;
    }

    /// Kills every member. The root must not have been collected yet.
    pub(crate) fn kill(&mut self) {
        self.sample();
        self.groups.iter().for_each(|&id| group::kill(-id));
        self.members.keys().for_each(|&id| group::kill(id));
        self.watch(Vec::new());
    }
}

fn stat(id: i32) -> Option<Stat> {
    let bytes = fs::read(format!("/proc/{id}/stat")).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    // The command's name stands in parentheses and may hold anything. Field 3 comes after it.
    let fields: Vec<&str> = text.rsplit_once(')')?.1.split_whitespace().collect();
    let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
    Some(Stat {
        parent: field(4)?.try_into().ok()?,
        group: field(5)?.try_into().ok()?,
        ticks: (14..=17).filter_map(field).sum(),
        started: field(22)?,
        pages: field(24)?,
    })
}

fn children(id: i32) -> Vec<i32> {
    static LISTED: LazyLock<bool> = LazyLock::new(|| {
        fs::exists(format!("/proc/self/task/{}/children", std::process::id())).unwrap_or(false)
    });
    if !*LISTED {
        let is_child = |other: &i32| stat(*other).is_some_and(|stat| stat.parent == id);
        return numbered("/proc").filter(is_child).collect();
    }
    let mut children = Vec::new();
    for thread in numbered(&format!("/proc/{id}/task")) {
        let list = fs::read_to_string(format!("/proc/{id}/task/{thread}/children"));
        children.extend(list.unwrap_or_default().split_whitespace().flat_map(str::parse::<i32>));
    }
    children
}

fn numbered(folder: &str) -> impl Iterator<Item = i32> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok())
}
