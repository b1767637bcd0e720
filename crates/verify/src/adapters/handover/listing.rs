//! Lines of C that remember where in the user's file they come from.

use loopmint_process::cc::PROGRAM;

#[derive(Clone, Debug, Default)]
pub(super) struct Listing {
    /// Each line's origin and text. The origin of a header's or a helper's line is 0.
    lines: Vec<(u32, String)>,
}

impl Listing {
    pub(super) fn of(text: &str) -> Self {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        Self { lines: (1..).zip(text.lines().map(str::to_owned)).collect() }
    }

    pub(super) fn text(&self) -> String {
        self.lines.iter().flat_map(|(_, line)| [line, "\n"]).collect()
    }

    /// The user's line that line `number` comes from.
    pub(super) fn origin(&self, number: u32) -> u32 {
        self.lines.get((number as usize).wrapping_sub(1)).map_or(0, |(origin, _)| *origin)
    }

    /// Adds a line after the user's line `origin`, and after those that were added there before.
    pub(super) fn insert_after(&mut self, origin: u32, line: String) {
        let at = self.lines.partition_point(|(other, _)| *other <= origin);
        self.lines.insert(at, (origin, line));
    }

    /// The listing of `output`, which is what the preprocessor made of this one.
    pub(super) fn expanded(&self, output: &str) -> Self {
        let (mut lines, mut number, mut is_ours) = (Vec::new(), 0, false);
        for line in output.lines() {
            let marker = line.strip_prefix("# ").and_then(|rest| rest.split_once(" \""));
            if let Some((Ok(next), file)) = marker.map(|(next, file)| (next.parse(), file)) {
                (number, is_ours) = (next, file.split('"').next() == Some(PROGRAM));
                continue;
            }
            if !line.trim().is_empty() {
                lines.push((if is_ours { self.origin(number) } else { 0 }, line.to_owned()));
            }
            number = u32::saturating_add(number, 1);
        }
        Self { lines }
    }

    /// The one line that holds `text`, with its number.
    pub(super) fn only_line_with(&mut self, text: &str) -> Option<(u32, &mut String)> {
        let lines = (1..).zip(self.lines.iter_mut().map(|(_, line)| line));
        let mut found = lines.filter(|(_, line)| line.contains(text));
        found.next().filter(|_| found.next().is_none())
    }

    /// This listing with the same number of lines in `text`, between other lines of no origin.
    pub(super) fn rewritten(&self, before: &str, text: &str, after: &str) -> Self {
        let added = |text: &str| text.lines().map(|line| (0, line.to_owned())).collect::<Vec<_>>();
        let origins = self.lines.iter().map(|(origin, _)| *origin);
        let kept = origins.zip(text.lines().map(str::to_owned)).collect();
        Self { lines: [added(before), kept, added(after)].concat() }
    }
}
