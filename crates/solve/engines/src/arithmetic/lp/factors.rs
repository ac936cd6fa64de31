//! The inverse of a simplex basis, as a product of elementary matrices.
//!
//! The bases of nets are nearly triangular. Pivoting on singleton rows first and singleton columns
//! last leaves only a small core that can fill in.

pub(crate) type Sparse = Vec<(u32, f64)>;

/// Smaller numbers are rounding errors.
pub(super) const TINY: f64 = 1e-11;

/// Each factor is the identity but for the column of its pivot.
#[derive(Default)]
pub(super) struct Factors {
    /// The pivot's row and value, and where the column's other entries end.
    pivots: Vec<(u32, f64, usize)>,
    entries: Sparse,
}

impl Factors {
    /// Factors the basis made of `columns` and the unit vectors of the rows that are not `free`.
    /// Returns each column's pivot row, or `None` if it depends on the others, and the work done.
    pub(super) fn rebuild(
        &mut self,
        columns: &[&Sparse],
        mut free: Vec<bool>,
    ) -> (Vec<Option<usize>>, usize) {
        *self = Self::default();
        let (first, last) = singletons(columns, &mut free);
        let mut rows = vec![None; columns.len()];
        for &(column, row) in first.iter().chain(&last) {
            rows[column] = Some(row);
        }
        for (column, row) in first {
            self.push(row, columns[column].iter().copied());
        }
        let mut core: Vec<usize> = (0..columns.len())
            .filter(|&column| rows[column].is_none())
            .collect();
        core.sort_by_key(|&column| columns[column].len());
        let mut demand = vec![0; free.len()];
        core.iter()
            .flat_map(|&column| columns[column])
            .for_each(|entry| demand[entry.0 as usize] += 1);
        let mut work =
            40 * free.len() + 40 * columns.iter().map(|column| column.len()).sum::<usize>();
        let mut dense = vec![0.0; free.len()];
        for column in core {
            for &(row, value) in columns[column] {
                dense[row as usize] = value;
                demand[row as usize] -= 1;
            }
            work += self.solve(&mut dense) + dense.len();
            let entries = drain(&mut dense);
            let eligible = || entries.iter().filter(|entry| free[entry.0 as usize]);
            let largest = eligible().fold(1e-6, |largest, entry| entry.1.abs().max(largest));
            let stable = eligible().filter(|entry| entry.1.abs() >= 0.1 * largest);
            if let Some(&(row, _)) = stable.min_by_key(|entry| demand[entry.0 as usize]) {
                free[row as usize] = false;
                rows[column] = Some(row as usize);
                self.push(row as usize, entries);
            }
        }
        for (column, row) in last.into_iter().rev() {
            self.push(row, columns[column].iter().copied());
        }
        (rows, work)
    }

    /// Replaces the basis column at `row` by one whose image under the inverse is `column`.
    pub(super) fn push(&mut self, row: usize, column: impl IntoIterator<Item = (u32, f64)>) {
        let mut pivot = 1.0;
        for entry in column {
            if entry.0 as usize == row {
                pivot = entry.1;
            } else {
                self.entries.push(entry);
            }
        }
        self.pivots.push((row as u32, pivot, self.entries.len()));
    }

    /// Multiplies a column by the inverse, and returns the work done.
    pub(super) fn solve(&self, column: &mut [f64]) -> usize {
        let (mut start, mut work) = (0, 2 * self.pivots.len());
        for &(row, pivot, end) in &self.pivots {
            if column[row as usize].abs() > TINY {
                let value = column[row as usize] / pivot;
                column[row as usize] = value;
                for &(other, factor) in &self.entries[start..end] {
                    column[other as usize] -= factor * value;
                }
                work += 8 + end - start;
            }
            start = end;
        }
        work
    }

    /// Multiplies a row by the inverse, and returns the work done.
    pub(super) fn solve_transposed(&self, row: &mut [f64]) -> usize {
        for (index, &(at, pivot, end)) in self.pivots.iter().enumerate().rev() {
            let start = index
                .checked_sub(1)
                .map_or(0, |before| self.pivots[before].2);
            let entries = self.entries[start..end].iter();
            let sum: f64 = entries
                .map(|&(other, factor)| factor * row[other as usize])
                .sum();
            row[at as usize] = (row[at as usize] - sum) / pivot;
        }
        6 * self.pivots.len() + self.entries.len()
    }
}

/// The entries that are not negligible. The vector is left zero.
pub(super) fn drain(dense: &mut [f64]) -> Sparse {
    const BLOCK: usize = 8;
    let mut entries = Vec::new();
    for (block, values) in dense.chunks_mut(BLOCK).enumerate() {
        // Most blocks are all zero, and this test has no branch.
        if values
            .iter()
            .fold(0, |bits, value| bits | value.to_bits() << 1)
            != 0
        {
            for (offset, value) in values.iter_mut().map(std::mem::take).enumerate() {
                if value.abs() > TINY {
                    entries.push(((BLOCK * block + offset) as u32, value));
                }
            }
        }
    }
    entries
}

type Pivots = Vec<(usize, usize)>;

/// The (column, row) pivots of singleton rows and of singleton columns, each in the order found.
fn singletons(columns: &[&Sparse], free: &mut [bool]) -> (Pivots, Pivots) {
    let mut crossing = vec![Vec::new(); free.len()];
    let mut lengths = vec![0; columns.len()];
    for (column, entries) in columns.iter().enumerate() {
        for entry in entries.iter().filter(|entry| free[entry.0 as usize]) {
            crossing[entry.0 as usize].push(column);
            lengths[column] += 1;
        }
    }
    let mut placed = vec![false; columns.len()];
    let (mut first, mut last) = (Vec::new(), Vec::new());

    let mut pending: Vec<usize> = (0..columns.len())
        .filter(|&column| lengths[column] == 1)
        .collect();
    while let Some(column) = pending.pop() {
        let mut rows = columns[column].iter().map(|entry| entry.0 as usize);
        let Some(row) = rows.find(|&row| free[row]) else {
            continue;
        };
        (free[row], placed[column]) = (false, true);
        last.push((column, row));
        for &other in &crossing[row] {
            lengths[other] -= 1;
            pending.extend((lengths[other] == 1).then_some(other));
        }
    }

    let mut widths: Vec<usize> = crossing.iter().map(Vec::len).collect();
    let mut pending: Vec<usize> = (0..free.len())
        .filter(|&row| free[row] && widths[row] == 1)
        .collect();
    while let Some(row) = pending.pop() {
        let Some(&column) = crossing[row].iter().find(|&&column| !placed[column]) else {
            continue;
        };
        (free[row], placed[column]) = (false, true);
        first.push((column, row));
        for other in columns[column]
            .iter()
            .map(|entry| entry.0 as usize)
            .filter(|&other| free[other])
        {
            widths[other] -= 1;
            pending.extend((widths[other] == 1).then_some(other));
        }
    }
    (first, last)
}
