using System.Runtime.CompilerServices;

namespace ParallelTestSdk.Internal;

/// <summary>Checks of the arguments that tests pass.</summary>
internal static class Require
{
    public const int LongestName = 1000;

    public static T NotNull<T>(T? value, string parameter)
        where T : class => value ?? throw new ArgumentNullException(parameter);

    public static string Name(string name) =>
        string.IsNullOrWhiteSpace(NotNull(name, nameof(name))) || name.Length > LongestName
            ? throw new ArgumentException(
                $"A name must not be blank or longer than {LongestName} characters.",
                nameof(name)
            )
            : name;

    /// <summary>An <c>async void</c> delegate returns at its first await, which would pass for success.</summary>
    public static Action Synchronous(Action action, string parameter, string alternative) =>
        NotNull(action, parameter).Method.IsDefined(typeof(AsyncStateMachineAttribute), inherit: false)
            ? throw NotAwaited(parameter, alternative)
            : action;

    public static ArgumentException NotAwaited(string parameter, string alternative) =>
        new(
            $"Nothing would await this delegate, so its failure would go unseen. Use {alternative} with 'async () => await ...'.",
            parameter
        );
}
