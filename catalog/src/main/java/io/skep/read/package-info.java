/** Scans: pruning, splitting, and columnar readers that apply deletion vectors. */
package io.skep.read;
