"""The records of tablets and survey instruments, and capture logs, with no port attached."""
