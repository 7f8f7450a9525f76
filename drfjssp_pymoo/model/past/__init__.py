"""The past as data: from an earlier plan and the actuals to an instance that knows what has begun.

Start at `past.Past`.

    plan         an earlier plan with its history, also across a new start
    records      which operation each actual speaks for
    completion   what the plan adds to an actual, and what is assumed without one
    begun        what has begun: as recorded, or else as planned where that was possible
    relief       who finishes a run whose worker has left, and when
    expiry       the hold times that can no longer be kept
    missed       the pins, deadlines and shared batches that can no longer be kept
    changeovers  what the machines are set up for, and changeovers that are under way
    handed_on    the work and the jobs in the new plan's history
    changes      how a new plan differs from the earlier one, and what counts as a move

Work that has begun is a fixed operation with a status. The checker calls what it breaks a
deviation. `model.ticked` reduces it to ready times, blocked spans and set-ups, so no search needs
to know of it.
"""
