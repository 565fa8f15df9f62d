/** Writes: sorted files from tasks, and the one edit through which every statement commits. */
package io.skep.write;
