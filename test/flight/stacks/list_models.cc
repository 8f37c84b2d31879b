// Loads a world with libsdformat, and prints each model's name and position.
#include <iostream>

#include <sdf/Model.hh>
#include <sdf/Root.hh>
#include <sdf/World.hh>

int main(int, char **argv) {
  sdf::Root root;
  const sdf::Errors errors = root.Load(argv[1]);
  for (const auto &error : errors) std::cerr << error << "\n";
  if (!errors.empty()) return 1;
  const sdf::World *world = root.WorldByIndex(0);
  for (uint64_t index = 0; index < world->ModelCount(); ++index) {
    const sdf::Model *model = world->ModelByIndex(index);
    std::cout << model->Name() << " " << model->RawPose().Pos() << "\n";
  }
}
