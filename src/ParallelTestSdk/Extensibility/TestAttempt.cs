namespace ParallelTestSdk.Extensibility;

/// <summary>One attempt at a test, as it passes down the chain of retry handlers.</summary>
public sealed class TestAttempt
{
    private readonly List<string> notes = [];

    /// <summary>Makes an attempt, for the tests of a handler.</summary>
    public TestAttempt(
        string name,
        string className,
        IReadOnlyList<KeyValuePair<string, string>> traits,
        int number,
        AttemptOutcome outcome,
        string message
    ) => (Name, ClassName, Traits, Number, Outcome, Message) = (name, className, traits, number, outcome, message);

    /// <summary>The test's name, with its class and its row's arguments.</summary>
    public string Name { get; }

    /// <summary>The test's class, with its namespace.</summary>
    public string ClassName { get; }

    /// <summary>The test's traits. A category has the key <c>Category</c> in every framework.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> Traits { get; }

    /// <summary>1 for the first attempt.</summary>
    public int Number { get; }

    /// <summary>The outcome so far. A handler may change it.</summary>
    public AttemptOutcome Outcome { get; set; }

    /// <summary>The failure's message, or an empty string.</summary>
    public string Message { get; }

    /// <summary>How long to wait before the test runs again, or null if no handler has asked for that.</summary>
    public TimeSpan? RetryDelay { get; private set; }

    /// <summary>The notes that go into the test's output.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>Whether later handlers are passed over.</summary>
    public bool ChainEnded { get; private set; }

    /// <summary>Asks for another attempt, which a failed test gets while the run's cap on retries lasts.</summary>
    public void Retry(TimeSpan delay = default) => RetryDelay = delay < TimeSpan.Zero ? TimeSpan.Zero : delay;

    /// <summary>Adds a line to the test's output.</summary>
    public void AddNote(string note) => notes.Add(note ?? "");

    /// <summary>Passes over the later handlers.</summary>
    public void EndChain() => ChainEnded = true;
}
