//! Counts the rewrites, for `-v` and for the test that random programs reach every one.

use std::cell::RefCell;
use std::collections::BTreeMap;

macro_rules! rewrites {
    ($($name:ident),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Rewrite { $($name),* }

        #[cfg(test)]
        impl Rewrite {
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }
    };
}

rewrites!(
    MergedAssignments,
    MergedMoves,
    HoistedRead,
    Scan,
    ScanWithEdge,
    Guard,
    RetriedGuard,
    NeedlessGuard,
    SettledGuard,
    Anchors,
    Guess,
    Separation,
    UnrolledLoop,
    SettledShifts,
    UnfoldedCall,
    PureCall,
    InlinedProcedure,
    StructuredExit,
    Division,
    Once,
    InlinedScope,
    ClosedLoop,
    ClosedRepeat,
    PeeledLoop,
    TriangularSum,
    LastValue,
    NeedlessTest,
    Select,
    UniformChain,
    TableChain,
    Table,
    KnownValue,
    SunkAssignment,
    RejoinedWays,
    FusedWalks,
    KnownTest,
    KnownRequirement,
    RedundantStore,
    DeadLoop,
    DeadStore,
    AcceleratedPath,
    AcceleratedCycle,
    ConstantOutput,
    MergedOutput,
    EvaluatedStart,
    EvaluatedWhole,
);

#[derive(Default)]
pub struct Tally(RefCell<BTreeMap<Rewrite, u64>>);

impl Tally {
    pub fn count(&self, rewrite: Rewrite) {
        *self.0.borrow_mut().entry(rewrite).or_default() += 1;
    }

    pub fn counts(&self) -> BTreeMap<Rewrite, u64> {
        self.0.borrow().clone()
    }
}
