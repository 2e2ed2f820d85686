namespace ParallelTestSdk.Core.Dispatch;

/// <summary>How a suite's hosts give back classes that they have not started.</summary>
/// <param name="CanGiveBack">Whether a host can leave out the class of this name.</param>
internal sealed record RecallSupport(Predicate<string> CanGiveBack)
{
    public static readonly RecallSupport None = new(_ => false);

    /// <summary>
    /// The framework cannot skip a class, but only stop before one. So the host ends, with its teardowns, when it comes
    /// to a class that it gave back, and also leaves undone all other classes that it had not started by then.
    /// </summary>
    public bool StopsHost { get; init; }
}
