//! Under `ulimit -v` or `ulimit -d`, memory that is only reserved counts too.

/// Each thread reserves a large stack, so it takes this much room to earn another.
#[cfg(unix)]
const ROOM_FOR_A_THREAD: u64 = 4 << 30;

/// How many threads the process's limits have room for, if it has any. At 1, nothing is to spare.
#[cfg(unix)]
pub fn most_threads() -> Option<usize> {
    let limit_on = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the call only fills in the struct.
        unsafe { libc::getrlimit(resource, &raw mut limit) };
        (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
    };
    let lowest = [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(limit_on).min()?;
    Some((lowest as u128 / u128::from(ROOM_FOR_A_THREAD)).max(1) as usize)
}

#[cfg(not(unix))]
pub fn most_threads() -> Option<usize> {
    None
}
