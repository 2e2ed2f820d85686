namespace ParallelTestSdk.Host.Recall;

/// <summary>
/// Keeps one framework from running classes that it has not started. <see cref="HostRecall"/> makes all calls under one
/// lock.
/// </summary>
internal abstract class FrameworkRecall
{
    /// <returns>Those of the classes that will not run here, or null if that cannot be told yet.</returns>
    /// <exception cref="Exception">This version of the framework is not as expected, and is unchanged.</exception>
    public abstract List<string>? TryGiveBack(IReadOnlyCollection<string> classes);

    /// <param name="name">The test's name in the coordinator's offer.</param>
    /// <returns>False if the test will not run after all.</returns>
    public abstract bool TestStarting(string name);

    /// <summary>The test has its first result. Its other rows may still follow.</summary>
    public virtual void TestReported() { }
}
