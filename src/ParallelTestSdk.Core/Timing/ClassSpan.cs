namespace ParallelTestSdk.Core.Timing;

/// <summary>
/// A class's time in one host, from before its fixture's set-up to after its teardown. A class whose tests paused
/// for others has a span for each stretch.
/// </summary>
internal sealed class ClassSpan(string name, List<TestSpan> tests)
{
    public string Name { get; } = name;

    public List<TestSpan> Tests { get; } = tests;

    /// <summary>The class's set-up may come before it, so it is the first of the class.</summary>
    public bool HasSetup { get; init; }

    /// <summary>The class's teardown may come after it, so it is the last of the class.</summary>
    public bool HasTeardown { get; init; }

    /// <summary>When its first test started.</summary>
    public double FirstStart { get; } = tests.Min(span => span.Start);

    /// <summary>When its last test ended.</summary>
    public double LastEnd { get; } = tests.Max(span => span.End ?? span.Start);

    /// <summary>When its set-up is inferred to have started.</summary>
    public double From { get; set; }

    /// <summary>When its teardown is inferred to have ended.</summary>
    public double To { get; set; }

    public double CpuSeconds { get; set; }

    /// <summary>The seconds of its set-up and teardown.</summary>
    public double FixtureSeconds => FirstStart - From + (To - LastEnd);
}
