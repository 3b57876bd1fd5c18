package dev.levee.cli.init;

/** A value for the config, and the reason for it in a sentence. */
record Proposal(String value, String reason) {}
