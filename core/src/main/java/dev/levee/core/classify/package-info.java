/** Classifies paths and answers, to choose what the detector hears of. */
package dev.levee.core.classify;
