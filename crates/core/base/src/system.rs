//! The limits that the operating system has set on this process.

/// How many bytes the process may map, where Linux limits that, as under `ulimit -v` or `-d`.
/// An allocation past it fails, and that aborts the process.
pub fn address_space() -> Option<usize> {
    least_of(&std::fs::read_to_string("/proc/self/limits").ok()?)
}

fn least_of(limits: &str) -> Option<usize> {
    let soft_limit = |line: &str| {
        let mut names = ["Max address space", "Max data size"].into_iter();
        let values = names.find_map(|name| line.strip_prefix(name))?;
        values.split_whitespace().next()?.parse().ok()
    };
    limits.lines().filter_map(soft_limit).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lesser_of_the_two_soft_limits_counts() {
        let limit = |data: &str, space: &str| {
            least_of(&format!(
                "Max data size  {data}  unlimited  bytes\n\
                 Max stack size  8  unlimited  bytes\n\
                 Max address space  {space}  unlimited  bytes\n"
            ))
        };
        assert_eq!(limit("unlimited", "unlimited"), None);
        assert_eq!(limit("unlimited", "2000"), Some(2000));
        assert_eq!(limit("1000", "2000"), Some(1000));
    }
}
