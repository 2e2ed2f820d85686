using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Replay;

/// <param name="Name">The test's full name.</param>
internal sealed record TimedTest(
    string Name,
    string Method,
    double Start,
    double End,
    Outcome Outcome,
    string? Message = null
);

/// <summary>One run of a class in one host. Its time includes its fixtures.</summary>
internal sealed class TimedClass(string name, double from, double to, IReadOnlyList<TimedTest> tests)
{
    public string Name { get; } = name;

    public double From { get; } = from;

    public double To { get; } = to;

    public double Seconds => To - From;

    public IReadOnlyList<TimedTest> Tests { get; } = tests;

    public bool Failed => Tests.Any(test => test.Outcome == Outcome.Failed);

    /// <summary>
    /// The names that run it again. The name of the class would also run the tests that the user's filter left out.
    /// </summary>
    public IEnumerable<string> Methods => Tests.Select(test => test.Method).Distinct();
}

/// <param name="classes">In the order in which they started.</param>
internal sealed class TimedHost(int worker, double start, double end, bool serial, IReadOnlyList<TimedClass> classes)
{
    public int Worker { get; } = worker;

    public double Start { get; } = start;

    public double End { get; } = end;

    public bool Serial { get; } = serial;

    public IReadOnlyList<TimedClass> Classes { get; } = classes;

    /// <summary>
    /// The methods that it was given, even if it died before it ran them. Empty if it only took over from a host that
    /// died.
    /// </summary>
    public IReadOnlyList<string> AssignedMethods { get; init; } =
    [.. classes.SelectMany(testClass => testClass.Methods)];
}

/// <summary>What ran where and when on one node, without retries. Times are seconds since the run started.</summary>
internal sealed class Timeline(int workers, IEnumerable<TimedHost> hosts)
{
    public int Workers { get; } = workers;

    public IReadOnlyList<TimedHost> Hosts { get; } = [.. hosts.OrderBy(host => host.Start)];

    public IEnumerable<TestOccurrence> Occurrences =>
        from host in Hosts
        from testClass in host.Classes
        from test in testClass.Tests
        select new TestOccurrence(this, host, testClass, test);

    public IEnumerable<TestOccurrence> Failures =>
        Occurrences.Where(occurrence => occurrence.Failed).OrderBy(failure => failure.Test.End);
}
