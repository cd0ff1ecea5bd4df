//! Reads and writes DPX, the one-file-per-frame format of film scanning, archiving and VFX.
