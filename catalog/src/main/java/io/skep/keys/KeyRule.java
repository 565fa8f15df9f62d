package io.skep.keys;

/** What a write does about a key that is there already, or that comes twice in its input. */
public enum KeyRule {
  /** Keys may repeat. */
  APPEND,
  /** One row wins: the greatest by the ordering column, and among those the latest. */
  UPSERT,
  /** It is an error to leave a key more often than it was there, and more than once. */
  UNIQUE
}
