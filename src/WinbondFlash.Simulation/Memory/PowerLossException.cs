using System;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>
    /// The simulated power is off. On a real board the program would have stopped here, so this is not an
    /// <see cref="System.IO.IOException"/>: error handling in the code under test does not catch it by accident.
    /// </summary>
    public sealed class PowerLossException : Exception
    {
        /// <summary>Creates the exception with a message that says what was interrupted.</summary>
        public PowerLossException(string message)
            : base(message)
        {
        }
    }
}
