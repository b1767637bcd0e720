//! The verification core: verifier adapters, witnesses and the two-query decision.
