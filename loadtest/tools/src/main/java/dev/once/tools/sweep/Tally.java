package dev.once.tools.sweep;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** The findings for one compiler. Rejections count options, and the rest count spellings. */
final class Tally {
  final AtomicInteger rejected = new AtomicInteger();
  final AtomicInteger bypassed = new AtomicInteger();
  final AtomicInteger cached = new AtomicInteger();
  final Queue<Spelling> incomparable = new ConcurrentLinkedQueue<>();
  final Queue<String> differences = new ConcurrentLinkedQueue<>();
}
