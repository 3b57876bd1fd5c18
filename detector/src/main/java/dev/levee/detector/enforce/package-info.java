/** Turns the attack topic, and what operators ask for, into decisions in Redis. */
package dev.levee.detector.enforce;
