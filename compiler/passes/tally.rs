//! Counts the rewrites, for `-v` and for the test that random programs reach every one.

use crate::source::Span;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

macro_rules! rewrites {
    ($($name:ident),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Rewrite { $($name),* }

        impl Rewrite {
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }
    };
}

rewrites!(
    MergedAssignments,
    MergedMoves,
    HoistedRead,
    CellInRegister,
    LastCursor,
    Scan,
    ScanWithEdge,
    Guard,
    RetriedGuard,
    NeedlessGuard,
    SettledGuard,
    LastingMargin,
    Anchors,
    Guess,
    Separation,
    UnrolledLoop,
    SettledShifts,
    UnfoldedCall,
    ForkedCall,
    PureCall,
    IndexedAccess,
    Patch,
    InlinedProcedure,
    StructuredExit,
    ForwardedLoad,
    SharedResult,
    ThreadedFlag,
    Minimum,
    ConstantAcrossCall,
    UnreadStore,
    OverwrittenStore,
    PromotedCell,
    VersionedLoop,
    ClosedRun,
    ClosedPhases,
    SkippedCycle,
    SkippedRun,
    NeedlessZeroTest,
    SubstitutedValue,
    SplitPiece,
    SteplessLoop,
    FlagLoop,
    ClosedCrossing,
    SummarisedLoop,
    SummaryWithConditions,
    FollowedChoice,
    ResolvedChoice,
    ResolvedLoop,
    RolledChain,
    SharedPhrase,
    RoundTrips,
    Once,
    ClosedLoop,
    ClosedRepeat,
    RepeatedAside,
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
    FusedGuardedWalks,
    ShortScan,
    KnownTest,
    IdleAside,
    RedundantStore,
    DeadLoop,
    DeadStore,
    AcceleratedPath,
    AcceleratedCycle,
    AcceleratedAside,
    ConstantOutput,
    MergedOutput,
    EvaluatedStart,
    EvaluatedWhole,
);

pub struct Tally {
    counts: [AtomicU64; Rewrite::ALL.len()],
    shortened_loops: Mutex<Vec<Span>>,
}

impl Default for Tally {
    fn default() -> Self {
        Self { counts: std::array::from_fn(|_| AtomicU64::new(0)), shortened_loops: Mutex::default() }
    }
}

impl Tally {
    pub fn count(&self, rewrite: Rewrite) {
        self.counts[rewrite as usize].fetch_add(1, Ordering::Relaxed);
    }

    /// For a loop that has got a closed form or a shortcut, beside which it may remain.
    pub fn note_shortened(&self, span: Span) {
        self.shortened_loops.lock().unwrap_or_else(PoisonError::into_inner).push(span);
    }

    pub fn shortened_loops(self) -> Vec<Span> {
        self.shortened_loops.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn total(&self) -> u64 {
        self.counts.iter().map(|count| count.load(Ordering::Relaxed)).sum()
    }

    pub fn counts(&self) -> BTreeMap<Rewrite, u64> {
        let counts = self.counts.iter().map(|count| count.load(Ordering::Relaxed));
        Rewrite::ALL.iter().copied().zip(counts).filter(|(_, count)| *count > 0).collect()
    }
}
