using ParallelTestSdk.Extensibility;

/// <summary>
/// This compiles only if the base's <c>TestAttempt</c>, from the unsigned library, resolves to the current type.
/// </summary>
public class DerivedHandler : Extensions.RetryOnce
{
    public override void Handle(TestAttempt attempt) => base.Handle(attempt);
}
