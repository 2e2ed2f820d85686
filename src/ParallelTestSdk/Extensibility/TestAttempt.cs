namespace ParallelTestSdk.Extensibility;

/// <summary>One attempt at a test, as it passes down the chain of retry handlers.</summary>
public sealed class TestAttempt
{
    private readonly List<string> notes = [];

    /// <summary>Creates an attempt. Use this to test a handler of your own.</summary>
    public TestAttempt(
        string name,
        string className,
        IReadOnlyList<KeyValuePair<string, string>> traits,
        int number,
        AttemptOutcome outcome,
        string message
    )
    {
        Name = name;
        ClassName = className;
        Traits = traits;
        Number = number;
        Outcome = outcome;
        Message = message;
    }

    /// <summary>The test's name, with its class and its row's arguments.</summary>
    public string Name { get; }

    /// <summary>The test's class, with its namespace.</summary>
    public string ClassName { get; }

    /// <summary>The test's traits. A category has the key <c>Category</c> in every framework.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> Traits { get; }

    /// <summary>The attempt's number, which is 1 for the first attempt.</summary>
    public int Number { get; }

    /// <summary>The outcome so far. A handler may change it.</summary>
    public AttemptOutcome Outcome { get; set; }

    /// <summary>The failure's message, or an empty string.</summary>
    public string Message { get; }

    /// <summary>How long to wait before the test runs again, or null if no handler has asked for that.</summary>
    public TimeSpan? RetryDelay { get; private set; }

    /// <summary>The notes that go into the test's output.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>Whether the later handlers are skipped for this attempt.</summary>
    public bool ChainEnded { get; private set; }

    /// <summary>
    /// Asks for another attempt. A failed test gets one unless the run has reached its limit on retries.
    /// </summary>
    public void Retry(TimeSpan delay = default) => RetryDelay = delay < TimeSpan.Zero ? TimeSpan.Zero : delay;

    /// <summary>Adds a line to the test's output.</summary>
    public void AddNote(string note) => notes.Add(note ?? "");

    /// <summary>Skips the later handlers for this attempt.</summary>
    public void EndChain() => ChainEnded = true;
}
