//! What immstart's own crates share, and nobody else should use: it changes without notice, as does every other item
//! that is hidden from the docs.

pub use crate::check::bound::lower_bound;
pub use crate::check::gap::certify_with;
pub use crate::check::maximum::least_maximum;
pub use crate::check::tolerance::allowed_shortfall;
pub use crate::check::workers::{OneThread, Workers};
pub use crate::cost::{Choice, Costs, JobCost, Profile, Rest, RestState, Span, Terms, Weights};
pub use crate::error::message::{Setting, SpeltAlike, command, machines_setting, setting};
pub use crate::error::terminal::can_drive_terminal;
pub use crate::feasibility::{first_after, least_machines, loads, peak, require_feasible};
pub use crate::model::fields::{FieldKind, FieldValue, JobField};
pub use crate::model::qos::QosShape;
pub use crate::model::time_scale::TimeScale;
pub use crate::model::touching::mend_touches;
pub use crate::placement::{Gap, for_each_gap, off_periods_of, place, place_on_fewest, windows};
pub use crate::result::bill::Usage;
pub use crate::result::saved_certificate::SavedCertificate;
