//! Lines of C that remember where in the user's file they come from.

use loopmint_process::cc::Line;

#[derive(Clone, Debug, Default)]
pub(super) struct Listing {
    /// Each line's origin and text. The origin of a helper's line is 0.
    lines: Vec<(u32, String)>,
}

impl Listing {
    pub(super) fn of(lines: Vec<Line>) -> Self {
        Self { lines: lines.into_iter().map(|line| (line.number, line.text)).collect() }
    }

    pub(super) fn text(&self) -> String {
        self.lines.iter().flat_map(|(_, line)| [line, "\n"]).collect()
    }

    /// The user's line that line `number` comes from.
    pub(super) fn origin(&self, number: u32) -> u32 {
        self.lines.get((number as usize).wrapping_sub(1)).map_or(0, |(origin, _)| *origin)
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
