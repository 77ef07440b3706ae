"""A jointed body, learnt from the recording and fitted to its pixels."""
