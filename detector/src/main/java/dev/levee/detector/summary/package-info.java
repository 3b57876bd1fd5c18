/** Reduces a partition's refusals and challenges to the few records that every detector reads. */
package dev.levee.detector.summary;
