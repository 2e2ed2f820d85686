namespace ParallelTestSdk.Extensibility;

public interface IRetryHandler
{
    void Handle(TestAttempt attempt);
}

public sealed class TestAttempt
{
    public int Number => throw null;

    public string Message => throw null;

    public void Retry(TimeSpan delay = default) => throw null;
}

public interface IQuarantineStore
{
    IReadOnlyList<QuarantineEntry> Load();

    void Update(IReadOnlyList<QuarantineChange> changes);
}

public sealed class QuarantineEntry
{
    public string Test { get; set; }
}

public sealed class QuarantineChange;
