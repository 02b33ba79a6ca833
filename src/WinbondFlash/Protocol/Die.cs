namespace Iot.Device.WinbondFlash
{
    /// <summary>What the driver knows of one die. Most parts have one.</summary>
    internal sealed class Die
    {
        public const int Unknown = -1;

        public int Index;
        public int Start;
        public int End;

        /// <summary>The status registers as last read, and the range that their BP bits protect.</summary>
        public int Status1;
        public int Status2;
        public int Status3;
        public int ProtectedStart;
        public int ProtectedEnd;

        /// <summary>The registers whose volatile copy this driver has changed, so that reading them does not show what is stored.</summary>
        public Registers Shadowed;

        public bool FourByte;
        public bool PowerUpFourByte;

        /// <summary>The extended address register, or <see cref="Unknown"/>.</summary>
        public int Ear;
        public bool WrapIsOff;

        /// <summary>The modes that the die is left in between calls.</summary>
        public bool RestingFourByte;
        public int RestingEar;

        public bool WriteEnabled;

        /// <summary>WEL has been seen to rise in this call, so the die is idle and past tPUW.</summary>
        public bool WelProven;

        /// <summary>The job of the present call, and the one that outlives its call.</summary>
        public Job? Foreground;
        public Job? Background;

        public ProgramJob? SpareProgram;
        public EraseJob? SpareErase;

        public bool IsWorking => Background != null && Background.Operation.IsRunning;
    }
}
