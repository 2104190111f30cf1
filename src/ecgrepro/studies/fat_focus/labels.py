"""The nine sites, each with its other spellings."""

SITES = {
    "crista_terminalis": ("ct", "crista"),
    "his_area": ("his",),
    "koch_triangle": ("cs", "koch", "koch_s_triangle", "coronary_sinus"),
    "tricuspid_annulus": ("ta",),
    "septum": (),
    "mitral_annulus": ("ma",),
    "left_appendage": ("laa", "left_atrial_appendage"),
    "right_pulmonary_veins": ("rpv", "right_pulmonary_vein"),
    "left_pulmonary_veins": ("lpv", "left_pulmonary_vein"),
}
