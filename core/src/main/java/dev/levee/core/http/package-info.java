/** Requests and replies as the rules see them, free of any HTTP library. */
package dev.levee.core.http;
