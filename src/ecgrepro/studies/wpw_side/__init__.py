"""Yahyazadeh Saravi and others: an accessory pathway's side, from cross-recurrence of the chest leads."""
