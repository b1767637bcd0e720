//! The way between the lines of a user's file and those of its text with headers written in.

/// Lines that were added to a text. All of them count as the line where they were added.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LineMap(Vec<(u32, u32)>);

impl LineMap {
    /// `added` gives, in order, a user's line and how many it gained. Line 0 is before the first.
    pub fn new(added: Vec<(u32, u32)>) -> Self {
        Self(added)
    }

    /// What [`new`](Self::new) was given.
    pub fn added(&self) -> &[(u32, u32)] {
        &self.0
    }

    /// Where the user's `line` stands in the longer text.
    pub fn written(&self, line: u32) -> u32 {
        let earlier = self.0.iter().take_while(|(at, _)| *at < line);
        earlier.fold(line, |line, (_, count)| line.saturating_add(*count))
    }

    /// The user's line that `line` of the longer text comes from.
    pub fn original(&self, line: u32) -> u32 {
        let undo = |line: u32, &(at, count): &(u32, u32)| {
            line.saturating_sub(count).max(line.min(at.max(1)))
        };
        self.0.iter().fold(line, undo)
    }

    /// `message` with the user's number in each `line N`.
    pub fn in_message(&self, message: &str) -> String {
        let mut pieces = message.split("line ");
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
            text += &match piece[..piece.len() - rest.len()].parse() {
                Ok(line) => format!("line {}{rest}", self.original(line)),
                Err(_) => format!("line {piece}"),
            };
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn added_lines_count_as_the_line_that_gained_them() {
        let map = LineMap::new(vec![(0, 2), (2, 3), (4, 1)]);
        assert_eq!([1, 2, 3, 4, 5].map(|line| map.written(line)), [3, 4, 8, 9, 11]);
        let back: Vec<u32> = (1..=11).map(|line| map.original(line)).collect();
        assert_eq!(back, [1, 1, 1, 2, 2, 2, 2, 3, 4, 4, 5]);
        assert_eq!(
            map.in_message("line 8: an inline f at line 11"),
            "line 3: an inline f at line 5"
        );
    }
}
