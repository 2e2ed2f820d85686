using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace ParallelTestSdk.Host.Recall;

/// <summary>Passes an interface's calls on to an object, and tells of each call of one method.</summary>
[SuppressMessage("Performance", "CA1852", Justification = "DispatchProxy derives from it.")]
internal class CallWatcher : DispatchProxy
{
    private object? target;
    private MethodInfo? watched;
    private Action? called;

    /// <param name="watched">A method of the interface.</param>
    public static object Around(object target, MethodInfo watched, Action called)
    {
        var watcher = (CallWatcher)Create(watched.DeclaringType!, typeof(CallWatcher));
        watcher.target = target;
        watcher.watched = watched;
        watcher.called = called;
        return watcher;
    }

    protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
    {
        var result = targetMethod!.Invoke(target, BindingFlags.DoNotWrapExceptions, binder: null, args, culture: null);
        if (targetMethod == watched)
        {
            called!();
        }

        return result;
    }
}
