namespace ParallelTestSdk.Core.Dispatch;

/// <summary>What a host is asked to run. Whatever it runs, only the results of its batch's tests count.</summary>
internal enum SelectionWidth
{
    /// <summary>The batch's tests.</summary>
    Exact,

    /// <summary>All tests of the batch's classes, and of the classes that share a unit with them.</summary>
    WholeClasses,

    /// <summary>The user's unchanged request, as in a plain run.</summary>
    Everything,
}
