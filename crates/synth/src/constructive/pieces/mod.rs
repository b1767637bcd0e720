//! The pieces that programs are made of. Each is code together with its invariant.
//!
//! A *driver* makes a loop go round, and says how many rounds it has made. A *rider* is work that is
//! done once in each round; its facts speak of `#`, the number of rounds so far, so it fits any
//! driver. Some riders carry others, in a branch or an inner loop, and tell them what `#` is there.
//! A *stage* is one or more whole loops, with what is known after them.
//!
//! All are texts in the notation of `parse`, in which `;` also parts one fact from the next.

mod arrays;
mod bits;
mod choices;
mod cycles;
mod drivers;
mod flows;
mod nests;
mod numbers;
mod phases;
mod rider;
mod searches;
mod sums;
mod tables;

pub(super) use rider::{Claim, Quantity, Stage};
pub(super) use tables::{distractor, stage};
