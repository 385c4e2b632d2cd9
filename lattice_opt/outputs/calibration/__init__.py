"""What a calibration prints, draws and writes."""
