/**
 * Decides what a request and its answer show about the client. {@link
 * dev.levee.core.classify.ResponseSampler} picks the answers that become events, and {@link
 * dev.levee.core.classify.Trait} lists the circumstances that scenarios weigh.
 */
package dev.levee.core.classify;
