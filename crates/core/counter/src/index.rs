//! Distinct index types for the parts of a system.

macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// # Panics
            /// Beyond 2³² items, which no budget allows.
            #[inline]
            pub fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("fewer than 2^32 items"))
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index! {
    /// A control state.
    State
}
index! {
    /// A counter, or a place of a net.
    Counter
}
index! {
    /// A position in [`System::transitions`](crate::System::transitions).
    TransitionId
}
index! {
    /// A position in [`System::transfers`](crate::System::transfers).
    TransferId
}
