"""The features that a summary shows first."""

KEY_FEATURES = (
    "cadence_steps_per_min",
    "speed_m_per_s",
    "stride_length_m",
    "stride_count",
    "left_stride_time_s",
    "right_stride_time_s",
    "left_stride_time_cv_percent",
    "right_stride_time_cv_percent",
    "left_stance_percent",
    "right_stance_percent",
    "step_time_asymmetry_percent",
    "left_hip_rom_deg",
    "right_hip_rom_deg",
    "left_knee_rom_deg",
    "right_knee_rom_deg",
    "left_ankle_rom_deg",
    "right_ankle_rom_deg",
    "left_arm_swing_deg",
    "right_arm_swing_deg",
    "trunk_lean_deg",
)
