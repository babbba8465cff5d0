//! A guard turns positions into plain places, for a fast block.

use super::{Anchor, Block, Condition, Coordinate, Cursor, Place, Position, Reach};

/// Runs `fast` only if the anchors are admitted and the conditions hold. Either block does the same.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Guard {
    /// The first is the pointer. Each may read the cells of those before it.
    pub anchors: Vec<Anchor>,
    pub conditions: Vec<Condition>,
    pub fast: Block,
    pub slow: Block,
}

impl Guard {
    /// A guard that only tests the cells around the pointer.
    pub fn around_pointer(reach: Reach, fast: Block, slow: Block) -> Self {
        let anchors = vec![Anchor { position: Position::HERE, reach: Some(reach) }];
        Self { anchors, conditions: Vec::new(), fast, slow }
    }

    /// The reach, if this is such a guard.
    pub fn plain_reach(&self) -> Option<Reach> {
        self.anchors[0].reach.filter(|_| self.anchors.len() == 1 && self.conditions.is_empty())
    }

    pub fn coordinates(&self) -> impl Iterator<Item = &Coordinate> {
        let of_anchors = self.anchors.iter().flat_map(|anchor| [&anchor.position.track, &anchor.position.index]);
        of_anchors.chain(self.conditions.iter().flat_map(|condition| match condition {
            Condition::Same(_, a, b) => vec![&a.track, &a.index, &b.track, &b.index],
            _ => Vec::new(),
        }))
    }

    pub fn for_each_read(&self, mut visit: impl FnMut(Place)) {
        self.coordinates().flat_map(|one| &one.terms).for_each(|(value, _)| value.for_each_read(&mut visit));
        for condition in &self.conditions {
            match condition {
                Condition::Holds(place, _) => visit(*place),
                Condition::Tests { value, .. } => value.for_each_read(&mut visit),
                _ => {}
            }
        }
    }
}

/// Puts a cursor at an offset from an anchor. A parked one is that of the anchor's track.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arrival {
    pub cursor: Cursor,
    pub anchor: u8,
    pub offset: i64,
}
