use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::{Offset, Pass};
use crate::{Border, word_enum};

declare_bordered_filter! {
    Emboss = "emboss", "Turn edges into a relief on a flat ground";
    direction(Direction): Direction = Direction::East, Domain::Word(Direction::WORDS),
        "The neighbor that each pixel is subtracted from";
    bias(u32): u32 = 127, Domain::Whole(0..=255), "The level of flat areas, on the 8-bit scale";
}

word_enum! {
    /// One step to a neighbor. East is right and south is down.
    #[allow(missing_docs, reason = "the points of the compass")]
    Direction, "direction" {
        East = "east",
        Southeast = "southeast",
        South = "south",
        Southwest = "southwest",
        West = "west",
        Northwest = "northwest",
        North = "north",
        Northeast = "northeast",
    }
}

/// The difference from one neighbor.
#[derive(Clone, Debug, PartialEq)]
pub struct EmbossPass {
    /// The one tap.
    pub neighbor: Offset,
    /// The bias times LEVEL.
    pub bias: u32,
    /// The border.
    pub border: Border,
}

impl Definition for Emboss {
    fn passes(&self, target: Target) -> Vec<Pass> {
        let neighbor = match self.direction {
            Direction::East => (1, 0),
            Direction::Southeast => (1, 1),
            Direction::South => (0, 1),
            Direction::Southwest => (-1, 1),
            Direction::West => (-1, 0),
            Direction::Northwest => (-1, -1),
            Direction::North => (0, -1),
            Direction::Northeast => (1, -1),
        };
        vec![Pass::Emboss(EmbossPass { neighbor, bias: self.bias * target.level, border: self.border })]
    }
}
