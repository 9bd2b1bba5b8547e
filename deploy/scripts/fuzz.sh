#!/usr/bin/env bash
# Runs Jazzer on each parser for SECONDS_EACH (60). A finding lands among the tests' inputs.
set -euo pipefail
cd "$(dirname "$0")/../.."

mvn -B -ntp -q -pl client-agent -am package -DskipTests \
  org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath -Dmdep.outputFile=target/classpath
cd client-agent
classpath=target/classes:target/test-classes:$(<target/classpath)
inputs=src/test/resources/fuzz

for target in lexer condition options response depfile; do
  mkdir -p "target/corpus/$target"
  cp "$inputs/$target"-* "target/corpus/$target"
  java -cp "$classpath" -Dtarget="$target" com.code_intelligence.jazzer.Jazzer \
    --target_class=dev.once.agent.FuzzTargets --instrumentation_includes='dev.once.**' \
    --reproducer_path=target -artifact_prefix="$inputs/$target-" \
    -max_total_time="${SECONDS_EACH:-60}" -timeout=20 "target/corpus/$target"
done
