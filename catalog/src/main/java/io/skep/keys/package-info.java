/** Key encoding, the key index, and resolving a write's keys against it. */
package io.skep.keys;
